export { bindMesh } from './mesh';
export * from './vectors';
export * from './sparse';
export * from './momentum-flux';
export * from './momentum-update';
export * from './momentum-matrix';
export * from './momentum-boundary';
export * from './projection';
export * from './fields';
