"""The plan of a repeated market: runs of many rounds, in which bidders and the seller learn."""
