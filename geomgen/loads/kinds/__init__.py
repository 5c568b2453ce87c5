"""One module for each key of [[loads]], under the key's name.

Each has `loads(target, value)`, which gives the model's loads for that key or refuses it.
"""
