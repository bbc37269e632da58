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

export function logFormatOption(): Option {
  return new Option('--log-format <format>', 'text on a terminal, otherwise json').choices(['text', 'json']);
}
