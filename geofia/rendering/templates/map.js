"use strict";
(() => {
  const part = (name) => document.getElementById(`map-${name}`);
  const data = JSON.parse(part("data").textContent);
  const { places, statuses } = data;
  const canvas = part("canvas");
  const INK = "#1d2733";
  const PIXELS_PER_MM = 3.6;
  const CLICK_REACH = 12;
  const MOST_ZOOM = 200;
  const CORNERS = { square: [4, 0.25], diamond: [4, 0], triangle: [3, 0], pentagon: [5, 0], hexagon: [6, 0] };

  const camera = { x: 0, y: 0, zoom: 1, home: 1 };
  let scenario;
  let chosen = -1;
  let waiting = false;

  // Users' text only ever enters the page as text.
  function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  function picture(address) {
    return Object.assign(new Image(), { onload: redraw, src: address });
  }

  function path(lines) {
    const made = new Path2D();
    for (const steps of lines) {
      let [x, y] = steps;
      made.moveTo(x, y);
      for (let at = 2; at < steps.length; at += 2) made.lineTo((x += steps[at]), (y += steps[at + 1]));
    }
    return made;
  }

  const ground = picture(data.ground);
  const footprints = path(places.footprints);

  function choose(index) {
    scenario = data.scenarios[index];
    if (!scenario.image) {
      const lines = Object.entries({ ...data.fixedLines, ...scenario.lines }).filter(([, some]) => some.length);
      scenario.image = picture(scenario.depth);
      scenario.paths = new Map(lines.map(([key, some]) => [key, path(some)]));
      scenario.rows = new Map(scenario.place.map((place, row) => [place, row]));
      scenario.byStatus = statuses.map(() => []);
      places.id.forEach((_, place) => scenario.byStatus[statusOf(place)].push(place));
    }
    part("par").textContent = `PAR ${scenario.par}`;
    showLegend();
    showPlace(chosen);
  }

  function statusOf(place) {
    return scenario.status[scenario.rows.get(place)] ?? data.dry;
  }

  function onScreen(place) {
    return [
      (places.x[place] - camera.x) * camera.zoom + canvas.clientWidth / 2,
      (places.y[place] - camera.y) * camera.zoom + canvas.clientHeight / 2,
    ];
  }

  function drawMarker(pen, x, y, status, size) {
    const { marker, colour } = statuses[status];
    const dry = status === data.dry;
    pen.beginPath();
    if (marker in CORNERS) {
      const [sides, turn] = CORNERS[marker];
      for (let side = 0; side < sides; side++) {
        const angle = Math.PI * ((2 * side) / sides + turn);
        pen.lineTo(x + 1.15 * size * Math.sin(angle), y - 1.15 * size * Math.cos(angle));
      }
      pen.closePath();
    } else if (marker === "cross_fill") {
      pen.rect(x - size, y - size / 3, 2 * size, size / 1.5);
      pen.rect(x - size / 3, y - size, size / 1.5, 2 * size);
    } else {
      pen.arc(x, y, dry ? size * 0.55 : size, 0, 2 * Math.PI);
    }
    Object.assign(pen, { fillStyle: colour, strokeStyle: INK, lineWidth: 0.6 });
    pen.fill();
    if (!dry && size > 2) pen.stroke();
  }

  function drawStroke(pen, shape, { colour, width, dashes, tint, cased }, zoom) {
    const line = (width * PIXELS_PER_MM) / zoom;
    pen.lineJoin = "round";
    if (cased) Object.assign(pen, { strokeStyle: "#fff", lineWidth: line + 1.4 / zoom }).stroke(shape);
    if (tint) Object.assign(pen, { fillStyle: colour, globalAlpha: tint }).fill(shape);
    pen.setLineDash(dashes ? [4 / zoom, 2.5 / zoom] : []);
    Object.assign(pen, { strokeStyle: colour, lineWidth: line, globalAlpha: 1 }).stroke(shape);
    pen.setLineDash([]);
  }

  function drawScale(pen) {
    const most = (140 * data.metresPerUnit) / camera.zoom;
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = [5, 2, 1].map((step) => step * power).find((length) => length <= most);
    const [length, y] = [(metres / data.metresPerUnit) * camera.zoom, canvas.clientHeight - 14];
    Object.assign(pen, { fillStyle: "#fffd" }).fillRect(6, y - 20, length + 12, 28);
    Object.assign(pen, { fillStyle: INK, font: "12px sans-serif" }).fillRect(12, y, length, 3);
    pen.fillText(metres >= 1000 ? `${metres / 1000} km` : `${+metres.toPrecision(1)} m`, 12, y - 5);
  }

  function draw() {
    waiting = false;
    const [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    Object.assign(canvas, { width: width * ratio, height: height * ratio });
    const pen = canvas.getContext("2d");
    pen.scale(ratio, ratio);
    Object.assign(pen, { fillStyle: "#eee" }).fillRect(0, 0, width, height);
    pen.save();
    pen.translate(width / 2, height / 2);
    pen.scale(camera.zoom, camera.zoom);
    pen.translate(-camera.x, -camera.y);
    if (ground.complete) pen.drawImage(ground, 0, 0, ...data.size);
    pen.globalAlpha = data.depthOpacity;
    if (scenario.image.complete) pen.drawImage(scenario.image, 0, 0, ...data.size);
    pen.globalAlpha = 1;
    for (const [key, stroke] of Object.entries(data.strokes).reverse()) {
      if (scenario.paths.has(key)) drawStroke(pen, scenario.paths.get(key), stroke, camera.zoom);
    }
    const close = data.metresPerUnit / camera.zoom < 1.5;
    if (close) drawStroke(pen, footprints, { colour: "#5b6672", width: 0.2, tint: 0.25 }, camera.zoom);
    pen.restore();
    const size = close ? 5 : places.id.length > 3000 ? 1.5 : 3.6;
    for (let status = statuses.length - 1; status >= 0; status--) {
      for (const place of scenario.byStatus[status]) {
        const [x, y] = onScreen(place);
        if (x > -size && y > -size && x < width + size && y < height + size) drawMarker(pen, x, y, status, size);
      }
    }
    if (chosen >= 0) {
      pen.beginPath();
      pen.arc(...onScreen(chosen), size + 5, 0, 2 * Math.PI);
      Object.assign(pen, { strokeStyle: INK, lineWidth: 2 }).stroke();
    }
    drawScale(pen);
  }

  function redraw() {
    if (!waiting) requestAnimationFrame(draw);
    waiting = true;
  }

  function legendEntry(label, paint) {
    const swatch = Object.assign(element("canvas"), { width: 44, height: 28 });
    const pen = swatch.getContext("2d");
    pen.scale(2, 2);
    paint(pen);
    return element("span", swatch, label);
  }

  function showLegend() {
    const markers = statuses.flatMap(({ label }, status) =>
      scenario.byStatus[status].length ? [legendEntry(label, (pen) => drawMarker(pen, 11, 7, status, 5))] : [],
    );
    const lines = Object.entries(data.strokes)
      .filter(([key]) => scenario.paths.has(key))
      .map(([, stroke]) => legendEntry(stroke.label, (pen) => drawStroke(pen, path([[0, 7, 22, 0]]), stroke, 1)));
    const depths = data.depths.map(([label, fillStyle]) =>
      legendEntry(label, (pen) => Object.assign(pen, { fillStyle, globalAlpha: data.depthOpacity }).fillRect(0, 0, 22, 14)),
    );
    const rows = [markers, lines, [element("span", "Depth with failure:"), ...depths]];
    part("legend").replaceChildren(...rows.map((entries) => element("div", ...entries)));
  }

  function showPlace(place) {
    chosen = place;
    part("place").hidden = place < 0;
    redraw();
    if (place < 0) return;
    const row = scenario.rows.get(place);
    const status = statuses[statusOf(place)];
    const measure = (value, unit) => (value == null ? null : `${value.toFixed(3)} ${unit}`);
    const hazard = scenario.hazard_class[row];
    const chance = places.p_at_risk?.[place];
    const facts = {
      Type: places.type[place],
      People: places.population[place],
      [`Plinth (${places.plinth_source[place]})`]: measure(places.plinth[place], "m"),
      "Depth with failure": measure(scenario.depth_failure[row], "m"),
      "Depth without failure": measure(scenario.depth_no_failure[row], "m"),
      DV: measure(scenario.dv[row], "m²/s"),
      Hazard: hazard && `${hazard}: ${data.hazards[hazard]}`,
      Margin: measure(scenario.margin[row], "m"),
      "Chance of counting": chance == null ? null : `${+(100 * chance).toFixed(1)}%`,
      "Excluded because": places.exclusion[place],
    };
    const lines = Object.entries(facts).filter(([, value]) => value != null);
    const flags = ((row === undefined ? places.flags[place] : scenario.flags[row]) ?? "").split(",").filter(Boolean);
    const close = Object.assign(element("button", "×"), { ariaLabel: "Close", onclick: () => showPlace(-1) });
    part("place").replaceChildren(
      close,
      element("h4", places.id[place]),
      element("p", element("b", `${status.label}. `), status.meaning),
      element("table", ...lines.map((cells) => element("tr", ...cells.map((cell) => element("td", cell))))),
      ...flags.map((flag) => Object.assign(element("p", data.flags[flag] ?? flag), { className: "note" })),
    );
  }

  function nearest(x, y) {
    let [best, least] = [-1, CLICK_REACH];
    places.id.forEach((_, place) => {
      const [px, py] = onScreen(place);
      const distance = Math.hypot(px - x, py - y);
      if (distance < least) [best, least] = [place, distance];
    });
    return best;
  }

  function pan(across, down) {
    camera.x = Math.min(Math.max(camera.x - across / camera.zoom, 0), data.size[0]);
    camera.y = Math.min(Math.max(camera.y - down / camera.zoom, 0), data.size[1]);
    redraw();
  }

  function zoomBy(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
    const before = camera.zoom;
    camera.zoom = Math.min(Math.max(before * factor, camera.home / 1.5), camera.home * MOST_ZOOM);
    const drift = 1 - camera.zoom / before;
    pan((x - canvas.clientWidth / 2) * drift, (y - canvas.clientHeight / 2) * drift);
  }

  function goHome() {
    const [left, bottom, right, top] = data.home;
    const zoom = 0.92 * Math.min(canvas.clientWidth / (right - left), canvas.clientHeight / (bottom - top));
    Object.assign(camera, { x: (left + right) / 2, y: (top + bottom) / 2, zoom, home: zoom });
    redraw();
  }

  function find() {
    const wanted = part("find").value.trim();
    const exact = places.id.indexOf(wanted);
    const place = exact >= 0 ? exact : places.id.findIndex((id) => id.toLowerCase() === wanted.toLowerCase());
    part("find").setCustomValidity(place < 0 && wanted ? "No place on this map has that id." : "");
    part("find").reportValidity();
    if (place >= 0) {
      Object.assign(camera, { x: places.x[place], y: places.y[place], zoom: Math.max(camera.zoom, data.metresPerUnit * 1.5) });
    }
    showPlace(place);
  }

  let drag = null;
  canvas.onpointerdown = (event) => {
    drag = { x: event.clientX, y: event.clientY, moved: 0 };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!drag || !event.isPrimary) return;
    const [across, down] = [event.clientX - drag.x, event.clientY - drag.y];
    drag = { x: event.clientX, y: event.clientY, moved: drag.moved + Math.hypot(across, down) };
    pan(across, down);
  };
  canvas.onpointerup = (event) => {
    if (drag && drag.moved < 5) showPlace(nearest(event.offsetX, event.offsetY));
    drag = null;
  };
  canvas.onpointercancel = () => (drag = null);
  canvas.onwheel = (event) => {
    // Until the map is clicked, the wheel scrolls the page.
    if (document.activeElement !== canvas && !event.ctrlKey) return;
    event.preventDefault();
    zoomBy(event.deltaY < 0 ? 1.25 : 0.8, event.offsetX, event.offsetY);
  };
  canvas.onkeydown = (event) => {
    const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
    if (step) pan(...step);
    if (factor) zoomBy(factor);
    if (step || factor) event.preventDefault();
  };
  part("in").onclick = () => zoomBy(1.6);
  part("out").onclick = () => zoomBy(1 / 1.6);
  part("home").onclick = goHome;
  part("find").onchange = find;
  part("scenario").onchange = (event) => choose(event.target.selectedIndex);
  part("scenario").append(
    ...data.scenarios.map(({ name }, at) => element("option", at === data.critical ? `${name} (critical)` : name)),
  );
  part("scenario").selectedIndex = data.critical;
  document.getElementById("map").hidden = false;
  choose(data.critical);
  goHome();
  new ResizeObserver(redraw).observe(canvas);
})();
