"""A workflow case by case, in SimPy: queues, deadlines and outages."""
