import { readFileSync } from 'node:fs';
import { InputError, describeFileError } from '../../errors.js';

/** An optional user, then a name or an address. Nothing that ssh could take for an option. */
const HOST = /^(?:\w[\w.-]*@)?[\w:][\w.:%-]*$/;
const MOST_SLOTS = 100_000;

function parseLine(line: string, where: string): string[] {
  const [first, ...settings] = line.replace(/\s*=\s*/g, '=').split(/\s+/);
  const [, host = first, count = '1'] = /^([^:]+):([^:]*)$/.exec(first) ?? [];
  if (!HOST.test(host)) throw new InputError(`${where}: "${host}" is not a host name.`);
  let slots = count;
  for (const setting of settings) {
    const [key, value = ''] = setting.split('=');
    if (key === 'slots') slots = value;
    else if (!/^max[-_]slots$/.test(key))
      throw new InputError(`${where}: "${setting}" is not understood. Write HOST, HOST slots=N, or HOST:N.`);
  }
  if (!/^\d+$/.test(slots) || Number(slots) > MOST_SLOTS)
    throw new InputError(`${where}: "${slots}" is not a number of slots.`);
  return Array<string>(Number(slots)).fill(host);
}

/** The host of each slot, in order. Takes the forms of Open MPI and MPICH, and a host named once for each slot. */
export function parseHosts(text: string, source: string): string[] {
  const slots = text.split(/\r\n?|\n/).flatMap((line, n) => {
    const content = line.replace(/#.*/, '').trim();
    return content ? parseLine(content, `${source}:${n + 1}`) : [];
  });
  if (slots.length === 0) throw new InputError(`${source}: no host with a slot is named.`);
  return slots;
}

export function readHosts(file: string): string[] {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new InputError(`${file}: cannot read the host file: ${describeFileError(error)}.`);
  }
  return parseHosts(bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8'), file);
}
