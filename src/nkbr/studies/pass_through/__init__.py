"""The calibrated economy with incomplete exchange rate pass-through."""
