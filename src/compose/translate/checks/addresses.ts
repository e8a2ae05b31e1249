/** An address as a text of ones and zeros: 32 for IPv4, and 128 for IPv6. Nothing if it is no address. */
export function addressBits(text: string): string | undefined {
  const bits = (parts: string[], radix: number, width: number) =>
    parts.map((part) => Number.parseInt(part, radix).toString(2).padStart(width, '0')).join('');
  if (/^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.(?!$)|$)){4}$/.test(text)) return bits(text.split('.'), 10, 8);
  const url = `http://[${text}]`;
  if (!/^[\da-f:.]+$/i.test(text) || !URL.canParse(url)) return undefined;
  const [head = '', tail = ''] = new URL(url).hostname
    .slice(1, -1)
    .split('::')
    .map((half) => bits(half.split(':').filter(Boolean), 16, 16));
  return head + tail.padStart(128 - head.length, '0');
}

/** The bits that all addresses of a range such as `10.0.0.0/24` start with. Nothing unless the others are zero. */
export function rangeOf(text: string): { readonly prefix: string; readonly width: number } | undefined {
  const [, address = '', digits] = /^(.*)\/(\d{1,3})$/.exec(text) ?? [];
  const [bits, length] = [addressBits(address), Number(digits)];
  if (!bits || length > bits.length || bits.includes('1', length)) return undefined;
  return { prefix: bits.slice(0, length), width: bits.length };
}
