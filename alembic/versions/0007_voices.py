"""Lecturers' voices."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "voices",
        sa.Column("lecturer", sa.Text(), nullable=False),
        sa.Column("agreed_at", sa.Double(), nullable=False),
        sa.Column("folder", sa.Text()),
        sa.Column("recordings", sa.JSON(), nullable=False),
        sa.Column("figures", sa.JSON(), nullable=False),
        sa.Column("trained_at", sa.Double()),
        sa.Column("job_id", sa.Integer()),
        sa.Column("setback", sa.Text()),
        sa.PrimaryKeyConstraint("lecturer", name=op.f("pk_voices")),
    )
