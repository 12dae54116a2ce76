"""The records that reading, planning and the views share. It imports none of them."""
