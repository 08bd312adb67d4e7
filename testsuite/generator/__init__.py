"""Seeded random loop nests, and a runner that compares them with their -O0 builds."""
