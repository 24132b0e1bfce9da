"""What is on sale, and on what terms? Start at `billboards`."""
