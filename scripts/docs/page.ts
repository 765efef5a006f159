// A page under uneven light, with a stain: no one threshold can separate its ink from its paper.
const LINES = [
  'A summed-area table holds, at each position,',
  'the total of all the pixels above and to the',
  'left of it. Four of its entries then give the',
  'sum of any rectangle, however large. A mean',
  'or a variance follows from one or two such',
  'sums, and so a threshold can follow the light',
  'across a page at the same cost for every size',
  'of window.',
];

export const page = `<svg xmlns="http://www.w3.org/2000/svg" width="720" height="400">
  <radialGradient id="shade" cx="0.15" cy="0.1" r="1.1">
    <stop stop-opacity="0"/><stop offset="1" stop-opacity="0.62"/>
  </radialGradient>
  <filter id="soft"><feGaussianBlur stdDeviation="14"/></filter>
  <rect width="720" height="400" fill="#f1e9d6"/>
  <g font-family="serif" font-size="26" fill="#39332c" transform="rotate(-1.2)">
    ${LINES.map((line, index) => `<text x="42" y="${68 + 42 * index}">${line}</text>`).join('')}
  </g>
  <circle cx="210" cy="260" r="85" fill="#8a5a22" opacity="0.35" filter="url(#soft)"/>
  <rect width="720" height="400" fill="url(#shade)"/>
</svg>`;
