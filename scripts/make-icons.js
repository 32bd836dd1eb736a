// Draws the app and tray icons into resources/. Needs ImageMagick's `convert`.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const resources = path.join(import.meta.dirname, '..', 'resources');
const INDIGO = '#5b6cf0';

/** A crescent on a 1024 canvas: one disc with another cut out of it. */
const crescent = (colour, scale = 1) => {
  const disc = (x, y, radius) => {
    const [cx, cy] = [x, y].map((value) => 512 + (value - 512) * scale);
    return `circle ${cx},${cy} ${cx + radius * scale},${cy}`;
  };
  return [
    '(',
    '-size',
    '1024x1024',
    'xc:none',
    '-fill',
    colour,
    '-draw',
    disc(500, 524, 440),
    ...cut(disc(700, 350, 350)),
    ')',
  ];
};
const cut = (shape) => [
  '(',
  '-size',
  '1024x1024',
  'xc:none',
  '-fill',
  'black',
  '-draw',
  shape,
  ')',
  '-compose',
  'DstOut',
  '-composite',
  '-compose',
  'Over',
];

/** Each state has its own shape as well as its own colour. */
const BADGES = {
  idle: null,
  running: { colour: '#1f9d55', shape: 'polygon 660,590 660,900 920,745' },
  paused: { colour: '#b7791f', shape: 'rectangle 640,610 725,880 rectangle 785,610 870,880' },
  news: { colour: INDIGO, shape: 'circle 755,745 865,745' },
  failed: { colour: '#e02d3c', shape: 'rectangle 710,555 800,790 rectangle 710,845 800,935' },
};

function tray(badge, template) {
  const moon = crescent(template ? 'black' : '#7f8cf5');
  if (!badge) return moon;
  const disc = [
    ...moon,
    ...cut('circle 755,745 1075,745'),
    '-fill',
    template ? 'black' : badge.colour,
    '-draw',
    'circle 755,745 1020,745',
  ];
  return template ? [...disc, ...cut(badge.shape)] : [...disc, '-fill', 'white', '-draw', badge.shape];
}

function save(drawing, size, name) {
  execFileSync('convert', [
    ...drawing,
    '-resize',
    `${size}x${size}`,
    '-strip',
    '-depth',
    '8',
    `PNG32:${path.join(resources, name)}`,
  ]);
}

fs.mkdirSync(path.join(resources, 'tray'), { recursive: true });
const tile = [
  '-size',
  '1024x1024',
  'xc:none',
  '-fill',
  INDIGO,
  '-draw',
  'roundrectangle 64,64 960,960 200,200',
];
save([...tile, ...crescent('white', 0.62), '-composite'], 512, 'icon.png');
for (const [state, badge] of Object.entries(BADGES)) {
  save(tray(badge, false), 32, `tray/${state}.png`);
  save(tray(badge, false), 64, `tray/${state}@2x.png`);
  save(tray(badge, true), 16, `tray/${state}Template.png`);
  save(tray(badge, true), 32, `tray/${state}Template@2x.png`);
}
