"""Value distributions, one module for each way of giving one."""
