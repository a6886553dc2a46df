"""The stubs generated from proto/picofec/v1/codec.proto."""
