/** What other languages call our functions. */
export const FUNCTION_SPELLINGS = new Map(
  Object.entries({
    arctan: 'atan',
    arcsin: 'asin',
    arccos: 'acos',
    arctan2: 'atan2',
    fabs: 'abs',
    product: 'prod',
    Σ: 'sum',
    sgn: 'sign',
    tg: 'tan',
    length: 'len',
    size: 'len',
    average: 'mean',
    cols: 'columns',
    sigmoid: 'expit',
    logistic: 'expit',
    gammaln: 'lgamma',
    arcsinh: 'asinh',
    arccosh: 'acosh',
    arctanh: 'atanh',
  }),
);
