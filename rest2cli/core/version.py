"""The version of this release."""

VERSION = "1.3.0"
