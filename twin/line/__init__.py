"""A girder line on a date, which checks, fatigue, rating, load tests and `predict` all ask."""
