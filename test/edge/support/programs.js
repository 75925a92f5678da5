import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

// Debian keeps nginx in /usr/sbin, which only root has on its PATH.
const SEARCH_PATH = [...process.env.PATH.split(delimiter), '/usr/sbin'];

function find(name, remedy) {
  const program = SEARCH_PATH.map((folder) => join(folder, name)).find(existsSync);
  if (!program) throw new Error(`The edge tests need ${name}, which is not on PATH: ${remedy}.`);
  return program;
}

export const findFfmpeg = () => find('ffmpeg', "install Debian's ffmpeg");
export const findNginx = () => find('nginx', "install Debian's nginx-light");
export const findLibreOffice = () => find('soffice', "install Debian's libreoffice-calc");
export const findChromium = () =>
  process.env.CHROMIUM || find('chromium', "install Debian's chromium, or set CHROMIUM to a browser's path");
