"""What every stage uses: arrays, compilation, safe files and isolated parsing."""
