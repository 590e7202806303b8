"""People on roads [Appendix 11]."""
