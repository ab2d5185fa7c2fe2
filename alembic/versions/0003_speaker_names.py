"""The names that a draft gives its speakers."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("recordings", sa.Column("speaker_names", sa.JSON(), nullable=True))
