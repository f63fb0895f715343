"""HTML that shows people's text as text."""


def as_text(html: str) -> str:
    """Keep MathJax from reading the dollar signs in someone's names as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'
