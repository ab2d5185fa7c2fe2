def find_turns(*a): return []
def main_speakers(speech, turns): return [1]*len(speech.utterances)
def open_describer(p): return None
