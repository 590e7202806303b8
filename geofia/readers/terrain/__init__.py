"""DEMs, tiles and LiDAR."""
