"""The commands that stand beside the main job."""
