"""What is normal for each channel, learnt from its own record, and the changes that are not."""
