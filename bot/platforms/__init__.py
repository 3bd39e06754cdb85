"""Chat platforms. They translate, and decide nothing."""
