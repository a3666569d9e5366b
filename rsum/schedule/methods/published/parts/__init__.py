"""The matchers, programs and searches that only the published methods use."""
