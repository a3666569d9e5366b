"""Matches whole trains anew, by estimates of what their routes will cost, and then routes what changed.

A unit's km and hours, and the daily limit on jobs, tie the matching together over days. Finding a good one takes
millions of trials, which the router cannot afford. So they are made on a *sketch*, a matching with no routes.
"""
