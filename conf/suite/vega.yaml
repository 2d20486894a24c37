# The VEGA paper's five examples
problems: [thrust_bearing, belleville_spring, circuit, himmelblau, ten_bar_truss]
