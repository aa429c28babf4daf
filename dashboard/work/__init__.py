"""Calculations off the event loop: taking turns, stopping, and sharing results.

Each process runs one slow job at a time, and gives the next turn to the one that has had the least time so far. A
result under `@shared` is computed once for all who wait for it, and for as long as any of them does.

A user's expansion can change, may keep its work in an attribute, and may be slow to create. Pages and caches therefore
hold only a `Fitted`. `Settings.chosen` gives a `Recipe`, which is a class with parameter values, and `fitting` builds
one `Fitted` for each recipe, which all visitors share. The notebook instead borrows the user's instance afresh after
each change, so that it never finds an older result in a cache.
"""
