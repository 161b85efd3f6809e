"""Outlines at one instant, and the maps onto their exteriors."""
