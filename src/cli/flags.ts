import { InvalidArgumentError, Option } from 'commander';

export function wholeNumber(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Expected a whole number above zero.');
  return Number(text);
}

export function setOption(): Option {
  return new Option('--set <key=value>', 'change a key of the case; the value is YAML (repeatable)').argParser(
    (setting, earlier: string[] = []) => [...earlier, setting],
  );
}

export function minRanksOption(): Option {
  return new Option(
    '--min-ranks <n>',
    'if ranks are still missing after --wait, go on with at least this many',
  ).argParser(wholeNumber);
}

export function logFormatOption(): Option {
  return new Option('--log-format <format>', 'text on a terminal, otherwise json').choices(['text', 'json']);
}

export function countFromZero(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('Expected a whole number.');
  return Number(text);
}

export function seconds(text: string): number {
  if (!/^\d*\.?\d+$/.test(text) || Number(text) === 0)
    throw new InvalidArgumentError('Expected a number of seconds above zero.');
  return Number(text);
}

export function portNumber(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535) throw new InvalidArgumentError('Expected a port, up to 65535.');
  return Number(text);
}
