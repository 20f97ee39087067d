/** The words of a line. Quotes and backslashes keep words together, as in a shell. */
export function splitWords(line: string): string[] {
  const words: string[] = line.match(/(?:"[^"]*"?|'[^']*'?|\\.|[^\s"'])+/g) ?? [];
  return words.map((word: string): string =>
    word.replace(/"([^"]*)"?|'([^']*)'?|\\(.)/g, "$1$2$3"),
  );
}
