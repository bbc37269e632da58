import { escapeMarkup } from '../results/text.js';

/** Text that is already HTML. */
export class Html {
  constructor(readonly text: string) {}
}

export type Content = Html | string | number | false | undefined | Content[];

function render(content: Content): string {
  if (Array.isArray(content)) return content.map(render).join('');
  if (content instanceof Html) return content.text;
  return content === false || content === undefined ? '' : escapeMarkup(String(content));
}

/** A template in which every value is escaped, unless it is itself the result of one. */
export function markup(pieces: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(pieces.map((piece, n) => piece + render(values[n])).join(''));
}

/** Nothing, if there are no rows. The first cell of a row is its heading. */
export function table(headings: string[], rows: Content[][]): Content {
  const head = headings.map((heading) => markup`<th>${heading}</th>`);
  const body = rows.map(
    ([name, ...cells]) => markup`<tr><th>${name}</th>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>`,
  );
  return rows.length > 0 && markup`<div class="table"><table><thead><tr>${head}</tr></thead>${body}</table></div>`;
}

/** Nothing, if there is no content. */
export function section(title: string, content: Content, hint?: string): Content {
  const heading = markup`<h2>${title}${hint && markup` <small>${hint}</small>`}</h2>`;
  return render(content) !== '' && markup`<section>${heading}${content}</section>\n`;
}
