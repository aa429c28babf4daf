"""Read the matrices that another code wrote: from text or arrays, through the `layouts`, to their `blocks`."""
