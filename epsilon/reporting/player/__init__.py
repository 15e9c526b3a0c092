"""The player of `report.html`: Python picks episodes and cuts them to clips, and JavaScript plays those."""
