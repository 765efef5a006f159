// Three drawn portraits, shaded enough for a face cascade to find them.
interface Look {
  readonly skin: string;
  readonly hair: string;
  readonly coat: string;
}

function eye(x: number): string {
  return `<ellipse cx="${x}" cy="-12" rx="21" ry="14" fill="#3a2015" opacity="0.4" filter="url(#soft)"/>
    <ellipse cx="${x}" cy="-9" rx="13" ry="6" fill="#e8ded6"/><circle cx="${x}" cy="-9" r="6.5" fill="#24170f"/>
    <path d="M${x - 14},-9q14,-13 28,0M${x - 17},-24q17,-10 34,0" fill="none" stroke="#2b1a12" stroke-width="3.5"/>`;
}

function portrait(x: number, y: number, scale: number, { skin, hair, coat }: Look): string {
  return `<g transform="translate(${x} ${y}) scale(${scale})">
    <path d="M-125,320v-120q5,-85 125,-88q120,3 125,88v120z" fill="${coat}"/>
    <ellipse cy="-22" rx="76" ry="88" fill="${hair}"/>
    <rect x="-27" y="50" width="54" height="80" rx="24" fill="${skin}"/>
    <ellipse cy="88" rx="27" ry="14" fill="#3a2015" opacity="0.4" filter="url(#soft)"/>
    <ellipse rx="64" ry="86" fill="${skin}"/><ellipse rx="64" ry="86" fill="url(#round)"/>
    <path d="M-66,-22q-4,-78 66,-78t66,78q-14,-46 -66,-48t-66,48z" fill="${hair}"/>
    ${eye(-27)}${eye(27)}
    <ellipse cy="6" rx="6" ry="22" fill="#fff" opacity="0.3" filter="url(#soft)"/>
    <path d="M-13,24q13,11 26,0" fill="none" stroke="#6b3d28" stroke-width="4" stroke-linecap="round"/>
    <path d="M-24,46q24,-5 48,0q-24,20 -48,0z" fill="#8f3d37"/>
  </g>`;
}

export const people = `<svg xmlns="http://www.w3.org/2000/svg" width="720" height="400">
  <filter id="soft" x="-1" y="-1" width="3" height="3"><feGaussianBlur stdDeviation="4"/></filter>
  <radialGradient id="round"><stop offset="0.6" stop-opacity="0"/><stop offset="1" stop-opacity="0.28"/></radialGradient>
  <rect width="720" height="400" fill="#9db8c4"/>
  ${portrait(135, 190, 0.8, { skin: '#e9bd9a', hair: '#5a3519', coat: '#b5483a' })}
  ${portrait(590, 200, 0.7, { skin: '#b9835a', hair: '#17120f', coat: '#d9a531' })}
  ${portrait(365, 165, 1, { skin: '#d9a57c', hair: '#2b2320', coat: '#2f4f73' })}
</svg>`;
