"""From lines, points and polygons on a map to links, stations and areas."""
