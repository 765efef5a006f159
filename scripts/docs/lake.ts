// A lake at sunset, with smooth skies and fine detail for a blur to act on.

const [WIDTH, HEIGHT, HORIZON] = [900, 600, 372];

let seed = 11;

/** The same sequence in every run, so that the picture is too. */
function random(least = 0, most = 1): number {
  seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0;
  return least + ((most - least) * seed) / 2 ** 32;
}

function times(count: number, draw: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => draw(index)).join('');
}

function gradient(id: string, ...colours: string[]): string {
  const stops = colours.map(
    (colour, index) => `<stop offset="${index / (colours.length - 1)}" stop-color="${colour}"/>`,
  );
  return `<linearGradient id="${id}" x2="0" y2="1">${stops.join('')}</linearGradient>`;
}

/** A skyline through `heights`, roughened by displacing midpoints. */
function ridge(heights: number[], roughness: number, fill: string): string {
  let line = heights;
  for (let swing = roughness; line.length < 400; swing *= 0.56) {
    line = line.flatMap((height, index, all) => {
      const next = all[index + 1];
      return next === undefined ? [height] : [height, (height + next) / 2 + random(-swing, swing)];
    });
  }
  const points = line.map((height, index) => `${(index * WIDTH) / (line.length - 1)},${HORIZON - height}`);
  return `<polygon points="0,${HORIZON} ${points.join(' ')} ${WIDTH},${HORIZON}" fill="${fill}"/>`;
}

function pine(x: number, foot: number, height: number, colour: string): string {
  const count = Math.ceil(height * 1.4);
  const branches = times(count, (index) => {
    const share = index / count;
    const reach = (index % 2 ? 1 : -1) * share * height * random(0.05, 0.22);
    return `M${x},${foot - height * (1 - 0.9 * share)}q${reach / 2},${Math.abs(reach) * 0.45} ${reach},${Math.abs(reach) * random(0.1, 0.5)}`;
  });
  const width = 0.8 + height / 260;
  return `<path d="M${x},${foot}v${-height}${branches}" fill="none" stroke="${colour}" stroke-width="${width}"/>`;
}

function ripple(): string {
  const depth = random() ** 1.6;
  const y = HORIZON + 3 + depth * (HEIGHT - HORIZON);
  const glints = random() < 0.35;
  const x = glints ? 560 + (random() - random()) * (30 + 90 * depth) : random(0, WIDTH);
  const colour = glints ? '#ffe9b8' : random() < 0.5 ? '#f3b9a0' : '#22305c';
  return `<ellipse cx="${x}" cy="${y}" rx="${random(4, 14 + 26 * depth)}" ry="${0.4 + 0.7 * depth}" fill="${colour}" opacity="${glints ? 0.6 : 0.25}"/>`;
}

function reed(): string {
  const x = WIDTH - 260 * random() ** 1.7;
  const [height, lean] = [random(30, 40 + (x - 640) * 0.55), random(-28, 18)];
  return `<path d="M${x},${HEIGHT}q0,${-height * 0.6} ${lean},${-height}" fill="none" stroke="#10172a" stroke-width="${random(0.7, 1.7)}"/>`;
}

function bird(): string {
  const wing = random(4, 7);
  return `<path d="M${random(600, 760)},${random(90, 170)}q${wing / 2},-4 ${wing},1q${wing / 2},-5 ${wing},-2" fill="none" stroke="#2a2748" stroke-width="1.2"/>`;
}

const land = `
  <rect width="${WIDTH}" height="${HORIZON}" fill="url(#sky)"/>
  <rect width="${WIDTH}" height="300" filter="url(#clouds)"/>
  <circle cx="560" cy="262" r="230" fill="url(#glow)"/>
  <circle cx="560" cy="262" r="25" fill="#fff8e0"/>
  ${ridge([120, 165, 225, 140, 105, 72, 130, 185, 135], 22, 'url(#far)')}
  ${ridge([150, 110, 95, 112, 55, 38, 62, 90, 125], 15, 'url(#middle)')}
  ${ridge([62, 55, 36, 22, 12, 8, 16, 34, 52], 6, 'url(#near)')}
  ${times(330, () => pine(random(0, WIDTH), HORIZON + 1, random(7, 24), '#1f2846'))}`;

export const lake = `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}">
  ${gradient('sky', '#27407c', '#6a69a8', '#e58f8c', '#ffc783', '#ffe2a3')}
  ${gradient('far', '#6c5f9b', '#e5a39a')}
  ${gradient('middle', '#45457f', '#a1749a')}
  ${gradient('near', '#2b335f', '#4b4678')}
  ${gradient('water', '#3a447c33', '#16224acc')}
  <radialGradient id="glow">
    <stop stop-color="#fff1c2"/><stop offset="0.3" stop-color="#ffd08a" stop-opacity="0.45"/>
    <stop offset="1" stop-color="#ffb070" stop-opacity="0"/>
  </radialGradient>
  <filter id="clouds" x="0" y="0" width="1" height="1">
    <feTurbulence type="fractalNoise" baseFrequency="0.004 0.026" numOctaves="5" seed="4"/>
    <feColorMatrix values="0 0 0 0 1  0 0 0 0 0.55  0 0 0 0 0.42  2 0 0 0 -1.05"/>
  </filter>
  <filter id="soften"><feGaussianBlur stdDeviation="1 2.5"/></filter>
  <g transform="translate(0 ${2 * HORIZON}) scale(1 -1)" filter="url(#soften)"><use href="#land"/></g>
  <g id="land">${land}</g>
  <rect y="${HORIZON}" width="${WIDTH}" height="${HEIGHT - HORIZON}" fill="url(#water)"/>
  ${times(800, ripple)}${times(7, bird)}
  <path d="M372,452h66l-9,9h-49z" fill="#1a1c36"/>
  <path d="M404,449v-70l30,70z" fill="#fdeed6"/><path d="M401,449v-58l-25,58z" fill="#d8503f"/>
  <path d="M0,520q130,5 300,80H0z" fill="#10172a"/>
  ${pine(48, 575, 460, '#10172a')}${pine(128, 560, 310, '#10172a')}${pine(196, 580, 170, '#10172a')}
  ${times(170, reed)}
</svg>`;
