// Draw an outline, one click a corner. Leaflet's drawing plug-ins would have to come from a CDN.
roadpart.outliner = (streetMap, onChange) => {
  const layer = L.layerGroup().addTo(streetMap.map);
  const look = { color: "#1d2430", weight: 2, fillOpacity: 0.08 };
  let corners = null;

  const draw = (next) => {
    corners = next;
    streetMap.drawing = Boolean(corners);
    streetMap.box.classList.toggle("rp-drawing", streetMap.drawing);
    layer.clearLayers();
    L.polygon(corners ?? [], { ...look, interactive: false }).addTo(layer);
    for (const corner of corners ?? []) {
      L.circleMarker(corner, { ...look, radius: 6, fillOpacity: 1, bubblingMouseEvents: false })
        .on("click", () => change(corners.filter((other) => other !== corner)))
        .addTo(layer);
    }
  };
  const change = (next) => {
    draw(next);
    onChange(next);
  };

  streetMap.map.on("click", ({ latlng }) => corners && change([...corners, [latlng.lat, latlng.wrap().lng]]));
  // While someone draws, the server's copy of the corners lags behind ours.
  return (wanted) => Boolean(wanted) !== Boolean(corners) && draw(wanted ?? null);
};
