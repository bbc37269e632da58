const UNITS = new Map([
  ['pressure', 'Pa'],
  ['velocity', 'm/s'],
  ['u', 'm/s'],
  ['v', 'm/s'],
  ['w', 'm/s'],
  ['k', 'm²/s²'],
  ['epsilon', 'm²/s³'],
  ['omega', '1/s'],
  ['nuTilde', 'm²/s'],
  ['eddyViscosity', 'Pa s'],
  ['wallShear', 'Pa'],
  ['tawss', 'Pa'],
  ['totalPressure', 'Pa'],
  ['flowRate', 'm³/s'],
  ['vorticity', '1/s'],
  ['shearRate', '1/s'],
]);

/** A field's name with its unit, where that is known. A time average has the unit of its field. */
export function withUnit(name: string): string {
  const unit = UNITS.get(name.replace(/Mean$/, ''));
  return unit ? `${name} (${unit})` : name;
}
