// YAML, or JSON, with the line of every key.
import YAML from 'yaml';
import { DECIMAL_COMMA, InputError, messageOf, printable, quote } from '../errors.js';
import { commaInList, commaInMap } from './commas.js';
import { type Path, sentence } from './mistakes.js';
import { guessName, matchName } from './names.js';

export interface Document {
  content: unknown;
  /** Values that parse, but not as they were meant. */
  flaws: { path: Path; message: string }[];
  lineOf(path: Path): number | undefined;
}

/** The yaml package recurses, and running out of stack inside it can end the process. */
const DEEPEST = 40;
const MOST_ALIASES = 10_000;
const MOST_SYNTAX_ERRORS = 5;

function explain({ code, message }: YAML.YAMLError, line: string): string {
  if (code === 'TAB_AS_INDENT') return 'YAML is indented with spaces, not tabs';
  if (/[“”‘’]/.test(line)) return 'typographic quotes do not quote; use " or \'';
  if (/^(BLOCK_AS_IMPLICIT_KEY|BLOCK_IN_FLOW)$/.test(code) && /\?.*:/.test(line))
    return 'put quotes around an expression that holds ? and :';
  if (code === 'BAD_DQ_ESCAPE') return 'between double quotes a backslash is an escape; write paths with /';
  if (/^(BLOCK_AS_IMPLICIT_KEY|MULTILINE_IMPLICIT_KEY)$/.test(code))
    return `expected "key: value"; check the indentation, and the space after each colon, around ${quote(line.trim())}`;
  return `not valid YAML: ${printable(message.slice(0, 200))}`;
}

class Reader implements Document {
  readonly content: unknown;
  readonly flaws: Document['flaws'] = [];
  private readonly root: unknown;
  private readonly lines = new YAML.LineCounter();

  constructor(
    private readonly text: string,
    private readonly source: string,
  ) {
    const options = { merge: true, stringKeys: true, uniqueKeys: false, logLevel: 'silent' } as const;
    const [document, ...others] = new YAML.Composer(options).compose(this.tokens(), true, text.length);
    // One error a line: the rest follow from it.
    const errors = new Map(
      [...document.errors, ...document.warnings].reverse().map((error) => [this.lineAt(error.pos[0]), error]),
    );
    const rows = text.split('\n');
    const messages = [...errors]
      .sort(([a], [b]) => a - b)
      .slice(0, MOST_SYNTAX_ERRORS)
      .map(([line, error]) => `${source}:${line}: ${sentence(explain(error, rows[line - 1]?.slice(0, 500) ?? ''))}`);
    if (messages.length > 0) throw new InputError(messages.join('\n'));
    const second = others.find(({ contents }) => YAML.isCollection(contents));
    if (second) this.fail(second.range[0], 'a second YAML document starts here, and a case is one');
    this.inspect((this.root = document.contents), []);
    try {
      this.content = document.toJS({ maxAliasCount: MOST_ALIASES });
    } catch (error) {
      throw new InputError(`${source}: not valid YAML: ${sentence(messageOf(error))}`);
    }
  }

  /** A key may stand in the file in another letter case, or misspelt. */
  lineOf(path: Path): number | undefined {
    let node = this.root;
    let start: number | undefined;
    for (const step of path) {
      if (!YAML.isCollection(node)) break;
      const keys = node.items.map((item, index) => String(YAML.isPair(item) ? item.key : index));
      const index = keys.indexOf(matchName(String(step), keys) ?? guessName(String(step), keys) ?? String(step));
      const item: unknown = node.items[index];
      const first = YAML.isPair(item) ? item.key : item;
      if (YAML.isNode(first)) start = first.range?.[0];
      node = YAML.isPair(item) ? item.value : item;
    }
    return start === undefined ? undefined : this.lineAt(start);
  }

  private lineAt(offset: number): number {
    return this.lines.linePos(offset).line;
  }

  private fail(offset: number, cause: string): never {
    throw new InputError(`${this.source}:${this.lineAt(offset)}: ${cause}.`);
  }

  private *tokens(): Generator<YAML.CST.Token> {
    const parser = new YAML.Parser(this.lines.addNewLine);
    this.lines.addNewLine(0);
    for (const lexeme of new YAML.Lexer().lex(this.text)) {
      yield* parser.next(lexeme);
      if (parser.stack.length > DEEPEST) this.fail(parser.offset, 'this is nested too deeply');
    }
    yield* parser.end();
  }

  private inspect(node: unknown, path: Path): void {
    if (YAML.isSeq(node)) {
      const number = commaInList(this.text, node, path);
      const advice = 'If these are two numbers, put a space after every comma';
      if (number) this.flaws.push({ path, message: `${quote(number)}: ${DECIMAL_COMMA}. ${advice}` });
      node.items.forEach((item, index) => this.inspect(item, [...path, index]));
    }
    if (!YAML.isMap(node)) return;
    const seen = new Set<string>();
    node.items = node.items.filter((pair, index, pairs) => {
      const number = commaInMap(this.text, pairs[index - 1], pair);
      if (number) {
        this.flaws.push({
          path: [...path, String(pairs[index - 1].key)],
          message: `${quote(number)}: ${DECIMAL_COMMA}`,
        });
        return false;
      }
      const key = String(pair.key);
      if (seen.has(key)) this.fail((pair.key as YAML.Node).range?.[0] ?? 0, `the key ${quote(key)} is given twice`);
      seen.add(key);
      this.inspect(pair.value, [...path, key]);
      return true;
    });
  }
}

/** Throws an InputError if the text is not YAML. */
export function parseDocument(text: string, source: string): Document {
  return new Reader(text, source);
}
