/** An option's name as the file has it: `holdTime` is `hold-time`. */
export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (capital: string): string => `-${capital.toLowerCase()}`);
}
