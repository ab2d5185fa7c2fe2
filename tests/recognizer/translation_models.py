"""Small CTranslate2 models in each family's layout. Their weights are made up: they translate word for word."""

import io
import json

import numpy as np
import sentencepiece
from ctranslate2.specs import TransformerSpec

WORDS = {"▁light": "▁luz", "▁water": "▁agua", "▁and": "▁y", "▁table": "▁mesa"}
_PLACES = 160
_TEXT = ["The quick brown fox jumps over a lazy dog.", "ABCDEFGHIJKLMNOPQRSTUVWXYZ 0123456789 ,?!_=()-+<>/é"]


def _pieces():
    model = io.BytesIO()
    options = {"model_type": "char", "user_defined_symbols": [*WORDS, *WORDS.values()], "minloglevel": 2}
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(_TEXT), model_writer=model, character_coverage=1, hard_vocab_limit=False, **options
    )
    processor = sentencepiece.SentencePieceProcessor(model_proto=model.getvalue())
    return model.getvalue(), [processor.id_to_piece(number) for number in range(processor.get_piece_size())]


def _write_weights(folder, tokens, skipped=0, add_end=False):
    """Each step attends to the source's token `skipped` places on, and gives its entry in WORDS or else itself."""
    count = len(tokens)
    width = count + _PLACES
    eye, spec = np.eye(width, dtype="f4"), TransformerSpec.from_config((1, 1), 1, pre_norm=True)
    of_tokens, of_places = (
        np.diag(np.arange(width) < count).astype("f4"),
        np.diag(np.arange(width) >= count).astype("f4"),
    )

    def blank(attention, sizes):
        for linear, size in zip(attention.linear, sizes, strict=True):
            linear.weight = np.zeros((size * width, width), "f4")

    for side in (spec.encoder, spec.decoder):
        (layer,) = side.layer
        side.scale_embeddings, side.position_encodings.encodings = False, eye[count:].copy()
        blank(layer.self_attention, (3, 1))
        layer.ffn.linear_0.weight, layer.ffn.linear_1.weight = np.zeros((4, width), "f4"), np.zeros((width, 4), "f4")
        for part in (side, layer.self_attention, layer.ffn, getattr(layer, "attention", side)):
            part.layer_norm.gamma, part.layer_norm.beta = np.ones(width, "f4"), np.zeros(width, "f4")
    spec.encoder.embeddings[0].weight, spec.decoder.embeddings.weight = (
        eye[:count].copy(),
        np.zeros((count, width), "f4"),
    )
    query, keys_and_values, out = spec.decoder.layer[0].attention.linear
    query.weight, out.weight = 9 * np.roll(of_places, skipped, axis=0) * of_places.any(axis=1)[:, None], eye
    keys_and_values.weight = np.concatenate([of_places, of_tokens])
    spec.decoder.projection.weight = np.zeros((count, width), "f4")
    for number, token in enumerate(tokens):
        if token not in WORDS.values():
            spec.decoder.projection.weight[tokens.index(WORDS.get(token, token)), number] = 5
    spec.register_source_vocabulary(tokens)
    spec.register_target_vocabulary(tokens)
    spec.config.add_source_eos = add_end
    spec.validate()
    spec.optimize()
    folder.mkdir(parents=True)
    spec.save(str(folder))


def opus(folder):
    """As the converter of Transformers writes it."""
    model, tokens = _pieces()
    _write_weights(folder := folder / "opus-mt-en-es", tokens)
    (folder / "source.spm").write_bytes(model)
    (folder / "target.spm").write_bytes(model)
    return folder


def opus_of_several_targets(folder):
    """As Marian's converter writes it."""
    model, tokens = _pieces()
    _write_weights(folder := folder / "romance", [*tokens, ">>spa<<", ">>ita<<"], skipped=1, add_end=True)
    (folder / "source.spm").write_bytes(model)
    (folder / "tokenizer_config.json").write_text(json.dumps({"source_lang": "en", "target_lang": "roa"}))
    return folder


def nllb(folder):
    model, tokens = _pieces()
    _write_weights(folder := folder / "nllb", [*tokens, "eng_Latn", "spa_Latn", "zho_Hans", "zho_Hant"])
    (folder / "sentencepiece.bpe.model").write_bytes(model)
    return folder


def nllb_with_tokenizer_json(folder):
    from tokenizers import Tokenizer, models, pre_tokenizers

    (pieces := nllb(folder) / "sentencepiece.bpe.model").unlink()
    tokenizer = Tokenizer(models.Unigram([(token, -1.0) for token in _pieces()[1]], 0))
    tokenizer.pre_tokenizer = pre_tokenizers.Metaspace()
    tokenizer.add_special_tokens(["eng_Latn", "spa_Latn"])
    tokenizer.save(str(pieces.with_name("tokenizer.json")))
    return pieces.parent


def argos(folder):
    model, tokens = _pieces()
    _write_weights((folder := folder / "translate-en_es") / "model", tokens, add_end=True)
    (folder / "sentencepiece.model").write_bytes(model)
    (folder / "metadata.json").write_text(json.dumps({"from_code": "en", "to_code": "es"}))
    return folder


FAMILIES = {each.__name__: each for each in (opus, opus_of_several_targets, nllb, nllb_with_tokenizer_json, argos)}
