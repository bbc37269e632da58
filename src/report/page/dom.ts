// The files of this folder run in the browser.

export const FONT = '12px system-ui, sans-serif';
export const INK = '#46505e';

/** Strings become text nodes, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** Calls back with the node's width, once it has one and whenever it changes. */
export function onWidth(node: HTMLElement, callback: (width: number) => void): void {
  let width = 0;
  const check = (): void => {
    if (node.clientWidth > 0 && node.clientWidth !== width) callback((width = node.clientWidth));
  };
  queueMicrotask(check);
  // The callback changes the node's height, which it may not do inside the observer.
  new ResizeObserver(() => setTimeout(check)).observe(node);
}
