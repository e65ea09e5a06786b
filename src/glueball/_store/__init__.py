"""The run folder: records, manifest, lock and checkpoints. It knows no physics."""
