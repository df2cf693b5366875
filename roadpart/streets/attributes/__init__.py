"""What a file says of each line, in OpenStreetMap's terms whatever the publisher."""
