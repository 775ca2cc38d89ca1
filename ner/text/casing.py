"""Turkish letter case. Every function keeps the length of its text, so offsets stay valid."""

_LATIN = 0x250


def letter_table(letters: str, replacements: str) -> list[str]:
    """For `str.translate`, which raises and catches an error for each letter that a dict lacks."""
    table = list(map(chr, range(_LATIN)))
    for letter, replacement in zip(letters, replacements, strict=True):
        table[ord(letter)] = replacement
    return table


_TO_ASCII = letter_table("çğıöşüâîûÇĞİÖŞÜÂÎÛ", "cgiosuaiuCGIOSUAIU")


def lower(text: str) -> str:
    return text.replace("I", "ı").replace("İ", "i").lower()


def upper(text: str) -> str:
    dotted = text.replace("i", "İ")
    result = dotted.upper()
    if len(result) == len(text):
        return result
    # A few letters, such as ß, have a capital of two.
    return "".join(big if len(big := letter.upper()) == 1 else letter for letter in dotted)


def capitalize(word: str) -> str:
    return upper(word[:1]) + lower(word[1:])


def to_ascii(text: str) -> str:
    """The text as typed on a keyboard without Turkish letters."""
    return text.translate(_TO_ASCII)


def fold(text: str) -> str:
    """One key for the spellings that differ only in case and in Turkish letters."""
    small = text.replace("İ", "i").lower()
    return small if small.isascii() else small.translate(_TO_ASCII)
