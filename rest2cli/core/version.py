"""The version of this release."""

VERSION = "1.4.0"
