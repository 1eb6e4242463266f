# An arc at the tour's turn radius, or a straight line.

string LEFT="L"
string STRAIGHT="S"
string RIGHT="R"

string type
float64 length
