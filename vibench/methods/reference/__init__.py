"""Our own yardsticks. Unlike the published methods, they may improve."""
