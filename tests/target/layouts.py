"""A lexicon as the whole of a firmware."""

from vsrphone.settings import Settings
from vsrphone.target.accounts import Layout
from vsrphone.target.product import Product


def layout_alone(model, lexicon, settings=None):
    return Layout(Product.alone(lexicon), model, settings or Settings())
