"""The bilingual glossary, and translations by machines and by people."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text(), nullable=False) for name in names]


def _owner(table: str, parent: str) -> sa.ForeignKeyConstraint:
    name = op.f(f"fk_{table}_{parent}_id")
    return sa.ForeignKeyConstraint([f"{parent}_id"], [f"{parent}s.id"], name=name, ondelete="CASCADE")


def upgrade() -> None:
    op.create_table(
        "glossary",
        *_texts("lecture_id", "language", "key", "term", "translation", "author"),
        sa.Column("approved", sa.Boolean(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        _owner("glossary", "lecture"),
        sa.PrimaryKeyConstraint("lecture_id", "language", "key", name=op.f("pk_glossary")),
    )
    op.create_table(
        "machine_translations",
        *_texts("recording_id", "language", "key", "basis", "text"),
        sa.Column("missed", sa.JSON(), nullable=False),
        _owner("machine_translations", "recording"),
        sa.PrimaryKeyConstraint("recording_id", "language", "key", name=op.f("pk_machine_translations")),
    )
    op.create_table(
        "written_translations",
        *_texts("id", "recording_id", "language", "original", "text", "author"),
        sa.Column("start", sa.Double(), nullable=False),
        sa.Column("end", sa.Double(), nullable=False),
        _owner("written_translations", "recording"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_written_translations")),
    )
    op.create_index(op.f("ix_written_translations_recording_id"), "written_translations", ["recording_id"])
