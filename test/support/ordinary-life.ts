import { randomBytes } from 'node:crypto';

/* What happens in a home, for `livedInHome`. */

const JPEG = Buffer.from([0xff, 0xd8, 0xff, 0xe0]);
const GIT = 'git -C code/site -c user.name=Me -c user.email=me@example.org';

export const photo = () => Buffer.concat([JPEG, randomBytes(2000 + Math.floor(Math.random() * 2000))]);

export function writeMany(box, count, nameOf, contentOf) {
  for (let index = 0; index < count; index++) box.write(nameOf(index), contentOf(index));
}

/** Gives the home years of letters and photos, a second branch, and full Downloads. */
export async function settleIn(box) {
  writeMany(
    box,
    200,
    (n) => `Documents/${2020 + (n % 4)}/letter ${n}.txt`,
    (n) => `Dear ${n},\n`.repeat(n + 1),
  );
  writeMany(box, 150, (n) => `Pictures/2025/IMG_${n}.jpg`, photo);
  writeMany(
    box,
    300,
    (n) => `Downloads/file ${n}.zip`,
    () => randomBytes(500),
  );
  writeMany(
    box,
    120,
    (n) => `code/site/src/${n}.js`,
    (n) => `export const a = ${n};`,
  );
  await box.sh(
    `${GIT} add . && ${GIT} commit -qm More && ${GIT} branch first && ${GIT} checkout -qb second && rm -r code/site/src`,
  );
  writeMany(
    box,
    60,
    (n) => `code/site/src/${n}.js`,
    (n) => `// Another ${n}`,
  );
  await box.sh(`${GIT} add . && ${GIT} commit -qm Other`);
}

const EVENTS = [
  (box) => box.sh(`${GIT} checkout -q first`),
  (box) => writeMany(box, 1500, (n) => `code/site/node_modules/more${n % 50}/${n}.js`, String),
  (box, day) => writeMany(box, 120, (n) => `Pictures/day ${day}/IMG_${n}.jpg`, photo),
  (box) => box.sh('rm -rf Downloads/*'),
  (box) => box.sh(`rm -r code/site/node_modules && ${GIT} checkout -q second`),
  (box, day) => box.sh(`mv Pictures/2025* 'Pictures/2025, sorted ${day}' && git clone -q code/site clone`),
  (box, day) =>
    box.sh(`for file in Pictures/day*/*; do echo 'tagged ${day}' >> "$file"; done; chmod -R go-w Pictures`),
  (box) =>
    writeMany(
      box,
      300,
      (n) => `Downloads/file ${n}.zip`,
      () => randomBytes(500),
    ),
  (box, day) => box.sh(`rm -rf clone; mv Documents/2021* Data/2021-${day} && mv Data/2021-${day} Documents/`),
  (box, day) => box.sh(`cd Pictures/2025* && for file in *; do mv "$file" "${day}-$file"; done`),
];

/** A day's edits, a build and a browser's churn, and one larger event. */
export async function liveOneDay(box, day) {
  box.write(`Documents/diary/${day}.txt`, `Day ${day}`);
  await box.sh(`echo ${day} >> Documents/thesis.txt; rm -rf code/site/dist .config/browser/Storage`);
  writeMany(
    box,
    60,
    (n) => `code/site/dist/${day}-${n}.js`,
    () => randomBytes(100),
  );
  writeMany(
    box,
    30,
    (n) => `code/tool/target/debug/${n}.o`,
    () => randomBytes(100),
  );
  writeMany(
    box,
    80,
    (n) => `.config/browser/Storage/${(day % 3) * 40 + n}`,
    () => randomBytes(100),
  );
  await EVENTS[day % EVENTS.length](box, day);
}

/** As ransomware does, with a new ending or in place. */
export const encrypt = (box, folder, ending = '') =>
  box.sh(`find ${folder} -type f -perm -200 -readable | while read -r file; do
    head -c "$(wc -c < "$file")" /dev/urandom > "$file.new" && rm "$file" && mv "$file.new" "$file${ending}"
  done`);
