"""Publishing, the editor's history, full-text search and LTI. Nothing is published by this."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_SQLITE_INDEX = (
    "CREATE VIRTUAL TABLE passages_index USING fts5(words, lecture_id, content=passages, content_rowid=id,"
    " tokenize='unicode61 remove_diacritics 0')",
    "CREATE TRIGGER passage_added AFTER INSERT ON passages BEGIN"
    " INSERT INTO passages_index (rowid, words, lecture_id) VALUES (new.id, new.words, new.lecture_id); END",
    "CREATE TRIGGER passage_removed AFTER DELETE ON passages BEGIN"
    " INSERT INTO passages_index (passages_index, rowid, words, lecture_id)"
    " VALUES ('delete', old.id, old.words, old.lecture_id); END",
)
_POSTGRESQL_INDEX = ("CREATE INDEX passages_index ON passages USING gin (to_tsvector('simple', words))",)


def _belongs(table: str, column: str, parent: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{parent}.id"], name=op.f(f"fk_{table}_{column}"), ondelete="CASCADE")


def upgrade() -> None:
    op.add_column("lectures", sa.Column("published", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("lectures", sa.Column("downloads", sa.JSON(), nullable=False, server_default="[]"))
    op.add_column("recordings", sa.Column("revision", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("recordings", sa.Column("last_line", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("recordings", sa.Column("screens", sa.Text(), nullable=True))
    op.add_column("lines", sa.Column("position", sa.Double(), nullable=True))
    op.add_column("lines", sa.Column("speaker", sa.Integer(), nullable=True))
    op.add_column("lines", sa.Column("edited", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.create_table(
        "edits",
        sa.Column("recording_id", sa.Text(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("summary", sa.Text(), nullable=False),
        sa.Column("before", sa.JSON(), nullable=False),
        sa.Column("after", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        _belongs("edits", "recording_id", "recordings"),
        sa.PrimaryKeyConstraint("recording_id", "revision", name=op.f("pk_edits")),
    )
    op.create_table(
        "passages",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("lecture_id", sa.Text(), nullable=False),
        sa.Column("recording_id", sa.Text(), nullable=True),
        sa.Column("version", sa.Integer(), nullable=True),
        sa.Column("place", sa.Integer(), nullable=False),
        sa.Column("lines", sa.JSON(), nullable=False),
        sa.Column("words", sa.Text(), nullable=False),
        _belongs("passages", "lecture_id", "lectures"),
        _belongs("passages", "recording_id", "recordings"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_passages")),
    )
    op.create_index(op.f("ix_passages_lecture_id_version"), "passages", ["lecture_id", "version"])
    op.create_index(op.f("ix_passages_recording_id"), "passages", ["recording_id"])
    for statement in _SQLITE_INDEX if op.get_bind().dialect.name == "sqlite" else _POSTGRESQL_INDEX:
        op.execute(statement)
    _add_lti()


def _add_lti() -> None:
    texts = "id", "issuer", "client_id", "auth_url", "keys_url", "private_key"
    op.create_table(
        "platforms",
        *(sa.Column(name, sa.Text(), nullable=False) for name in texts),
        sa.Column("deployments", sa.JSON(), nullable=False),
        sa.Column("origins", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_platforms")),
        sa.UniqueConstraint("issuer", "client_id", name=op.f("uq_platforms_issuer_client_id")),
    )
    op.create_table(
        "placements",
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("platform_id", "context", "lecture_id")),
        sa.Column("link_generation", sa.Integer(), nullable=False),
        _belongs("placements", "platform_id", "platforms"),
        _belongs("placements", "lecture_id", "lectures"),
        sa.PrimaryKeyConstraint("platform_id", "context", "lecture_id", name=op.f("pk_placements")),
    )
    op.create_table(
        "nonces",
        sa.Column("value", sa.Text(), nullable=False),
        sa.Column("expires_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("value", name=op.f("pk_nonces")),
    )
