"""Calculations off the event loop: taking turns, stopping, and sharing results.

Each process runs one slow job at a time, and gives the next turn to the one that has had the least time so far. A
result under `@shared` is computed once for all who wait for it, and for as long as any of them does.
"""
